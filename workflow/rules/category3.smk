rule apply_category3_rule:
    input:
        unpack(flow.inputs("category3")),
    output:
        advice="results/{stock}/category3/advice.csv",
        series="results/{stock}/category3/series.csv",
        lengths="results/{stock}/category3/lengths.csv",
        summary="results/{stock}/category3/summary.json",
        record="results/{stock}/category3/step.json",
    log:
        "logs/{stock}/category3.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(500, per_input_mb=20),
        runtime=scaled(5, per_input_mb=0.02),
    params:
        step=flow.settings("category3"),
        code=flow.code("apply_category3_rule"),
    script:
        "../scripts/apply_category3_rule.py"
