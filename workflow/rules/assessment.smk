# The state-space assessment, its refits and its diagnostics.


rule fit_assessment:
    input:
        unpack(flow.inputs("assessment")),
    output:
        summary="results/{stock}/assessment/summary.csv",
        at_age="results/{stock}/assessment/at_age.csv",
        fleet_at_age="results/{stock}/assessment/fleet_at_age.csv",
        parameters="results/{stock}/assessment/parameters.csv",
        observations="results/{stock}/assessment/observations.csv",
        modelled_biology="results/{stock}/assessment/modelled_biology.csv",
        tag_returns="results/{stock}/assessment/tag_returns.csv",
        states="results/{stock}/assessment/states.json",
        model="results/{stock}/assessment/model.json",
        fit="results/{stock}/assessment/fit.json",
        record="results/{stock}/assessment/step.json",
    log:
        "logs/{stock}/assessment.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600),
        runtime=scaled(10),
    params:
        step=flow.settings("assessment"),
        code=flow.code("fit_assessment"),
    script:
        "../scripts/fit_assessment.py"


rule peel_assessment:
    input:
        unpack(flow.inputs("assessment/retro/{name}")),
    output:
        summary="results/{stock}/assessment/retro/{name}/summary.csv",
        runs="results/{stock}/assessment/retro/{name}/runs.csv",
        record="results/{stock}/assessment/retro/{name}/step.json",
    log:
        "logs/{stock}/assessment/retro/{name}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600),
        runtime=scaled(10),
    params:
        step=flow.settings("assessment/retro/{name}"),
        code=flow.code("peel_assessment"),
    script:
        "../scripts/peel_assessment.py"


rule leave_out_index:
    input:
        unpack(flow.inputs("assessment/leave_out/{name}")),
    output:
        summary="results/{stock}/assessment/leave_out/{name}/summary.csv",
        runs="results/{stock}/assessment/leave_out/{name}/runs.csv",
        record="results/{stock}/assessment/leave_out/{name}/step.json",
    log:
        "logs/{stock}/assessment/leave_out/{name}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600),
        runtime=scaled(10),
    params:
        step=flow.settings("assessment/leave_out/{name}"),
        code=flow.code("leave_out_index"),
    script:
        "../scripts/leave_out_index.py"


rule self_test_assessment:
    input:
        unpack(flow.inputs("assessment/self_test")),
    output:
        summary="results/{stock}/assessment/self_test/summary.csv",
        runs="results/{stock}/assessment/self_test/runs.csv",
        scores="results/{stock}/assessment/self_test/scores.csv",
        record="results/{stock}/assessment/self_test/step.json",
    log:
        "logs/{stock}/assessment/self_test.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(800),
        runtime=scaled(60),
    params:
        step=flow.settings("assessment/self_test"),
        code=flow.code("self_test_assessment"),
    script:
        "../scripts/self_test_assessment.py"


rule diagnose_assessment:
    input:
        unpack(flow.inputs("assessment/diagnostics")),
    output:
        residuals="results/{stock}/assessment/diagnostics/residuals.csv",
        residual_tests="results/{stock}/assessment/diagnostics/residual_tests.csv",
        retro="results/{stock}/assessment/diagnostics/retro.csv",
        retro_runs="results/{stock}/assessment/diagnostics/retro_runs.csv",
        mohn_rho="results/{stock}/assessment/diagnostics/mohn_rho.csv",
        leave_out="results/{stock}/assessment/diagnostics/leave_out.csv",
        leave_out_runs="results/{stock}/assessment/diagnostics/leave_out_runs.csv",
        record="results/{stock}/assessment/diagnostics/step.json",
    log:
        "logs/{stock}/assessment/diagnostics.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600),
        runtime=scaled(5),
    params:
        step=flow.settings("assessment/diagnostics"),
        code=flow.code("diagnose_assessment"),
    script:
        "../scripts/diagnose_assessment.py"
