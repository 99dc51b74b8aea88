# Checksummed downloads, kept under their checksum.


rule download_file:
    output:
        # Or Snakemake would delete a sound copy before any rerun, even where there is no network.
        file=update("downloads/{sha256}/{file}"),
    log:
        "logs/downloads/{sha256}/{file}.log",
    wildcard_constraints:
        sha256=r"[0-9a-f]{64}",
        file=r"[^/]+",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=300,
        runtime=30,
    params:
        url=_untracked(flow.download),
    script:
        "../scripts/download_file.py"
