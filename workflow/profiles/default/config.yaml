# Fingerprints decide what runs, and restudy holds its own lock, which a killed run cannot leave behind.
rerun-triggers: mtime
rerun-incomplete: true
nolock: true
drop-metadata: true
keep-going: true
scheduler: greedy
