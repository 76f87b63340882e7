"""Each command: what translates it, and what it spoils when that fails. Capitals are the shortest abbreviation."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from restudy.stata.data import columns, converting, egen, joining, loading, naming, recoding, rows
from restudy.stata.data.dummies import make_dummies
from restudy.stata.data.table import Table
from restudy.stata.faults import Fault, Untranslatable
from restudy.stata.models import after, estimators, predicting
from restudy.stata.script import macros, programs, spoiling
from restudy.stata.script.spoiling import Spoiling, nothing
from restudy.stata.state import State
from restudy.stata.syntax.words import Command, list_items, spellings, unquoted


def _clear(state: State, command: Command) -> None:
    if command.main in ("", "all", "*", "_all"):
        state.table = Table()


def _set(state: State, command: Command) -> None:
    name, value, *_ = [*command.main.split(), "", ""]
    if name == "obs" or (state.doubt and name in ("type", "varabbrev")):
        _refuse(state, command)
    state.abbreviates = value != "off" if name == "varabbrev" else state.abbreviates
    state.default_type = value if name == "type" else state.default_type


def _change_folder(state: State, command: Command) -> None:
    state.files.folder = state.files.key(unquoted(command.rest) or ".", "")


def _write_file(state: State, command: Command) -> None:
    """Of a command whose file the do-file may read again. What is there now may be older."""
    words = list_items(command.main)
    name = unquoted(command.using or "") or (words[-1] if words[1:] else "")
    reason = f"The file that `{command.name}` writes is not known. Import the rest of the do-file on its own."
    is_text = command.name not in ("postfile", "regsave")
    if name:
        suffix = ".xlsx" if command.main.startswith("exc") else ".csv" if is_text else ".dta"
        loading.overwrite(state, name, suffix, Table(fault=Fault(state.place, reason)))
    if command.name == "regsave" and not command.using:
        _refuse(state, command)


def _copy(state: State, command: Command) -> None:
    """A download is taken to be where it was put."""
    source, target, *_ = [*list_items(command.main), "", ""]
    if "://" not in source and target:
        reason = "The file that `copy` writes is not known. Use the original in its place."
        loading.overwrite(state, target, "", Table(fault=Fault(state.place, reason)))


def _tabulation(state: State, command: Command) -> None:
    if command.options.flag("replace"):
        _refuse(state, command)


def _file(state: State, command: Command) -> None:
    if command.main.startswith("r"):
        fault = Fault(state.place, "What `file read` gives is not known. Set the macro with `local`.")
        state.scope.locals[command.main.split()[-1]] = state.marker(fault)


def _report(state: State, command: Command) -> None:
    if Command.of("", command.rest).options.flag("Generate", "clear", "GENXq"):
        _refuse(state, command)


def _other_estimates(state: State, command: Command) -> None:
    spoiling.no_estimates(state)
    _report(state, command)


def _diagnostic(state: State, command: Command) -> None:
    spoiling.order(state)
    if command.name in _REFITTING.split():
        spoiling.no_estimates(state)
    _report(state, command)


def _characteristic(state: State, command: Command) -> None:
    if given := re.search(r"(\S+)\[omit\](.*)", command.rest):
        state.omitted_levels[given[1]] = "unknown" if state.doubt else unquoted(given[2])


def _ereturn(state: State, command: Command) -> None:
    if command.main.startswith(("post", "repost", "clear")):
        spoiling.no_estimates(state)


def _refuse(_: State, command: Command) -> None:
    raise Untranslatable(f"`{command.name}` is not supported. Rewrite the line, or save its result and `use` that.")


@dataclass(frozen=True)
class Entry:
    """One that `heeds_doubt` may run where it is not known whether Stata ran it. One that `returns` sets r()."""

    translate: Callable[[State, Command], None]
    spoil: Spoiling = spoiling.data
    takes_by: bool = False
    heeds_doubt: bool = False
    returns: bool = False


_HOUSEKEEPING = """
DIsplay LOG cmdlog VERSion vers mkdir erase rm rmdir shell winexec ssc net which adopath sysdir timer NOTEs
FORMat compress pause more cls window MATrix sleep beep help pwd dir ls discard putexcel putdocx
post postclose translate sjlog mkmat matlist labmask numlabel putpdf type findit search creturn
constraint svyset postutil gr_edit
"""
_DISPLAYS = """
GRaph TWoway SCatter line HISTogram List codebook tabstat tab1 tab2 CORrelate pwcorr ttest
misstable XTDEScribe mfx xtsum xttab coefplot marginsplot rdplot estat hausman boottest estadd outtable
BRowse inspect distinct texsave listtex grc1leg ranksum sdtest prtest ksmirnov centile
loneway lookfor frmttable outsum sutex latabstat tabout xml_tab est2vec est2tex mat2txt grc1leg2 event_plot csdid_plot
"""
_REPORTS = """
kdensity lowess lpoly binscatter binscatter2 binsreg cibar cmogram bitest signrank signtest mcci mcc cc cs ci ttesti
prtesti oneway kwallis median spearman ktau alpha unique mdesc fre tabi tabm robvar swilk sktest dfuller pperron
xtunitroot xtline tsline qnorm rvfplot avplot vif hettest ovtest lrtest testnl weakivtest rwolf rwolf2 pstest iebaltab
balancetable orth_out power sampsi _pctile
"""
"""These change the data only with an option that says so."""
_DIAGNOSTICS = """
listcoef fitstat prvalue prchange lroc lsens lstat lfit roctab roccomp rvpplot avplots lvr2plot cprplot acprplot imtest
dwstat bgodfrey durbina archlm ivhettest ivendog whitetst xtoverid xttest0 xttest2 xttest3 xttrans corrci corrtex pcorr
corrgram ac pac wntestq vargranger varstable varlmar screeplot serrbar pnorm sfrancia ameans compare labelbook
"""
"""And so do these, which may also sort it."""
_UNCOUNTED_ESTIMATORS = "estpost mean total proportion ratio factor rotate suest anova"
_REFITTING = "sgmediation sgmediation2 psacalc collin hotelling xtserial kpss dfgls varsoc"
"""Diagnostics that fit models of their own."""
_ADDING = (
    "svmat split separate cumul ipolate tssmooth winsor center geodist psmatch2 ebalance predictnl mkspline kountry"
)
UNTRANSLATED_ESTIMATORS = """
xtdpdsys xtdpd xtlogit xtprobit xtnbreg xttobit xtgls xtpcse xtscc xtregar xtmixed clogit ivprobit ivtobit ppml sureg
reg3 prais rreg cnsreg intreg truncreg mixed biprobit dprobit stcox streg newey2 cgmreg rifreg oaxaca didregress
xtdidregress teffects nl gmm arima var svy bootstrap jackknife eventstudyinteract did_multiplegt did2s acreg reg2hdfe
leebounds qreg2 fracreg zinb heckprobit melogit xtpqml ols_spatial_HAC nnmatch heckprob hetprob hetprobit mprobit
cloglog xtgee xtmelogit meologit xtologit xtoprobit xthtaylor ivpoisson cnreg asclogit cmclogit
"""
ESTIMATION = Entry(nothing, nothing, takes_by=True)

_ENTRIES: dict[str, Entry] = {
    _HOUSEKEEPING: Entry(nothing, nothing, True, True),
    _DISPLAYS: Entry(nothing, nothing, True, True, returns=True),
    " ".join(["REGress", *estimators.COMMANDS, UNTRANSLATED_ESTIMATORS]): ESTIMATION,
    "LOCal GLobal": Entry(macros.define, nothing, heeds_doubt=True),
    "SCAlar": Entry(macros.set_scalar, nothing, heeds_doubt=True),
    "tempfile tempvar tempname": Entry(macros.temporary, nothing, heeds_doubt=True),
    "MAcro": Entry(macros.macro, spoiling.macros, heeds_doubt=True),
    **{name: Entry(getattr(macros, name), spoiling.macros) for name in ("tokenize", "gettoken", "unab")},
    "numlist": Entry(macros.numlist, nothing, returns=True),
    **{name: Entry(getattr(programs, name), spoiling.macros) for name in ("args", "syntax")},
    "RETurn": Entry(programs.give_back, nothing, heeds_doubt=True),
    "CONFirm": Entry(programs.confirm, nothing),
    "ASsert": Entry(programs.check, nothing),
    "export outsheet outfile postfile regsave": Entry(_write_file, heeds_doubt=True),
    "copy": Entry(_copy, nothing, heeds_doubt=True),
    "isid": Entry(rows.check_key, spoiling.order),
    "marksample": Entry(programs.mark_sample, spoiling.macros),
    "table Describe": Entry(_tabulation, takes_by=True, heeds_doubt=True, returns=True),
    "file": Entry(_file, nothing, heeds_doubt=True),
    "ERETurn": Entry(_ereturn, nothing, heeds_doubt=True),
    "clear": Entry(_clear),
    "SEt": Entry(_set, heeds_doubt=True),
    "cd chdir": Entry(_change_folder, nothing, heeds_doubt=True),
    "Use": Entry(loading.use, spoiling.new_data),
    "insheet import": Entry(loading.read_text, spoiling.new_data),
    "sysuse webuse infile infix input": Entry(_refuse, spoiling.new_data),
    "SAve saveold": Entry(loading.save, nothing, heeds_doubt=True),
    "preserve": Entry(loading.preserve, nothing, heeds_doubt=True),
    "restore": Entry(loading.preserve, spoiling.new_data),
    "MERge": Entry(joining.merge),
    "mmerge": Entry(joining.mmerge),
    "APpend": Entry(joining.append),
    "Generate": Entry(columns.generate, spoiling.target, takes_by=True),
    "replace": Entry(columns.change, spoiling.target, takes_by=True),
    "egen": Entry(egen.egen, spoiling.target, takes_by=True),
    "predict": Entry(predicting.predict, spoiling.target),
    "pca": Entry(predicting.find_components, spoiling.no_estimates, returns=True),
    "xtile": Entry(recoding.xtile, spoiling.target),
    "pctile gegen astile fastxtile": Entry(_refuse, spoiling.target),
    "clonevar": Entry(converting.clonevar, spoiling.target),
    "recast": Entry(converting.recast),
    "winsor2": Entry(recoding.winsorize, spoiling.winsorized),
    "ds": Entry(naming.describe, spoiling.results, returns=True),
    "iis": Entry(rows.declare_people),
    "char": Entry(_characteristic, nothing, heeds_doubt=True),
    _ADDING: Entry(_refuse, spoiling.added, returns=True),
    _REPORTS: Entry(_report, spoiling.added, True, True, returns=True),
    _UNCOUNTED_ESTIMATORS: Entry(_other_estimates, spoiling.added, True, True, returns=True),
    f"{_DIAGNOSTICS} {_REFITTING}": Entry(_diagnostic, spoiling.added, True, True, returns=True),
    "recode": Entry(recoding.recode, spoiling.generated),
    "ENcode": Entry(converting.encode, spoiling.generated),
    "destring": Entry(converting.destring, spoiling.generated),
    "TAbulate": Entry(columns.tabulate, spoiling.generated, returns=True),
    "DECode": Entry(converting.decode, spoiling.generated),
    "tostring": Entry(converting.tostring, spoiling.generated),
    "mvdecode mvencode": Entry(recoding.code_missing, spoiling.generated),
    "xi": Entry(make_dummies, spoiling.dummies),
    "REName": Entry(naming.rename),
    "order": Entry(naming.order),
    "LAbel": Entry(naming.label, nothing, heeds_doubt=True),
    "SUmmarize COUnt": Entry(columns.summarize, spoiling.results, returns=True),
    "levelsof levels glevelsof": Entry(columns.levelsof, spoiling.macros, returns=True),
    "keep drop": Entry(rows.keep, takes_by=True),
    "SOrt gsort": Entry(rows.sort),
    "tsset xtset": Entry(rows.declare_panel, returns=True),
    **{name: Entry(getattr(rows, name), returns=True) for name in ("duplicates", "collapse", "reshape")},
    "eststo _eststo": Entry(after.eststo, nothing, heeds_doubt=True),
    "ESTimates": Entry(after.estimates, nothing, heeds_doubt=True),
    "TEst testparm": Entry(after.wald, spoiling.skipped, returns=True),
    "lincom nlcom": Entry(after.combine, spoiling.skipped, returns=True),
    "rdbwselect": Entry(estimators.select_bandwidths, spoiling.no_estimates),
    "margins": Entry(after.margins, spoiling.skipped, returns=True),
    "esttab estout": Entry(after.esttab, spoiling.skipped, returns=True),
    "outreg2 outreg": Entry(after.outreg, spoiling.skipped, returns=True),
}
COMMANDS = {
    short: (name.lower(), entry)
    for names, entry in _ENTRIES.items()
    for name in names.split()
    for short in spellings(name)
} | {"log": ("log", _ENTRIES[_HOUSEKEEPING]), "tab": ("tabulate", _ENTRIES["TAbulate"])}
