rule smooth_series:
    input:
        unpack(flow.inputs("smoothing/{name}")),
    output:
        index_table="results/{stock}/smoothing/{name}/index.csv",
        record="results/{stock}/smoothing/{name}/step.json",
    log:
        "logs/{stock}/smoothing/{name}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500, per_input_mb=10),
        runtime=scaled(5),
    params:
        step=flow.settings("smoothing/{name}"),
        code=flow.code("smooth_series"),
    script:
        "../scripts/smooth_series.py"
