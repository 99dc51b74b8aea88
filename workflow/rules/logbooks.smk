rule clean_logbook:
    input:
        unpack(flow.inputs("logbooks/{name}")),
    output:
        hauls="results/{stock}/logbooks/{name}/hauls.parquet",
        rejected="results/{stock}/logbooks/{name}/rejected.csv",
        flagged="results/{stock}/logbooks/{name}/flagged.csv",
        ledger="results/{stock}/logbooks/{name}/ledger.csv",
        vessels="results/{stock}/logbooks/{name}/vessels.csv",
        years="results/{stock}/logbooks/{name}/years.csv",
        summary="results/{stock}/logbooks/{name}/summary.json",
        record="results/{stock}/logbooks/{name}/step.json",
    log:
        "logs/{stock}/logbooks/{name}.log",
    conda:
        ENVIRONMENT
    threads: _threads_for_large(4, from_mb=30)
    resources:
        mem_mb=scaled(600, per_input_mb=8),
        runtime=scaled(5, per_input_mb=0.02),
    params:
        step=flow.settings("logbooks/{name}"),
        code=flow.code("clean_logbook"),
    script:
        "../scripts/clean_logbook.py"
