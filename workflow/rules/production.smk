# The production model. The refits are apart from the scenarios, which can then change freely.


rule fit_production:
    input:
        unpack(flow.inputs("production/model")),
    output:
        model="results/{stock}/production/model/model.json",
        observations="results/{stock}/production/model/observations.csv",
        residual_tests="results/{stock}/production/model/residual_tests.csv",
        peels="results/{stock}/production/model/peels.csv",
        retro="results/{stock}/production/model/retro.csv",
        mohns_rho="results/{stock}/production/model/mohns_rho.csv",
        starts="results/{stock}/production/model/starts.csv",
        hindcast="results/{stock}/production/model/hindcast.csv",
        mase="results/{stock}/production/model/mase.csv",
        record="results/{stock}/production/model/step.json",
    log:
        "logs/{stock}/production/model.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600),
        runtime=scaled(15),
    params:
        step=flow.settings("production/model"),
        code=flow.code("fit_production"),
    script:
        "../scripts/fit_production.py"


rule advise_from_production:
    input:
        unpack(flow.inputs("production")),
    output:
        summary="results/{stock}/production/summary.csv",
        series="results/{stock}/production/series.csv",
        parameters="results/{stock}/production/parameters.csv",
        quantities="results/{stock}/production/quantities.csv",
        reference_points="results/{stock}/production/reference_points.csv",
        priors="results/{stock}/production/priors.csv",
        curve="results/{stock}/production/curve.csv",
        checklist="results/{stock}/production/checklist.csv",
        scenarios="results/{stock}/production/scenarios.csv",
        fit="results/{stock}/production/fit.json",
        record="results/{stock}/production/step.json",
    log:
        "logs/{stock}/production.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600),
        runtime=scaled(5),
    params:
        step=flow.settings("production"),
        code=flow.code("advise_from_production"),
    script:
        "../scripts/advise_from_production.py"
