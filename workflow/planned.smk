"""The workflow as `restudy run` starts it: in the output folder, with the plans made."""

config.update(planned=True, out=".")


include: "Snakefile"


onstart:
    SCHEDULE.begin()
