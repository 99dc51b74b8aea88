# Spatio-temporal index models, and their refits on other meshes.


rule fit_spatial_model:
    input:
        unpack(flow.inputs("spatial/{name}")),
    output:
        index_table="results/{stock}/spatial/{name}/index.csv",
        subareas="results/{stock}/spatial/{name}/subareas.csv",
        covariance="results/{stock}/spatial/{name}/covariance.parquet",
        comparison="results/{stock}/spatial/{name}/comparison.csv",
        distribution="results/{stock}/spatial/{name}/distribution.csv",
        parameters="results/{stock}/spatial/{name}/parameters.csv",
        derived="results/{stock}/spatial/{name}/derived.csv",
        checks="results/{stock}/spatial/{name}/checks.csv",
        density="results/{stock}/spatial/{name}/density.parquet",
        residuals="results/{stock}/spatial/{name}/residuals.parquet",
        squares="results/{stock}/spatial/{name}/map.csv",
        vertices="results/{stock}/spatial/{name}/mesh_vertices.csv",
        triangles="results/{stock}/spatial/{name}/mesh_triangles.csv",
        ledger="results/{stock}/spatial/{name}/ledger.csv",
        rejected="results/{stock}/spatial/{name}/rejected.csv",
        fit="results/{stock}/spatial/{name}/fit.json",
        record="results/{stock}/spatial/{name}/step.json",
    log:
        "logs/{stock}/spatial/{name}.log",
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        mem_mb=scaled(2000, per_input_mb=30),
        runtime=scaled(30, per_input_mb=0.5),
    params:
        step=flow.settings("spatial/{name}"),
        code=flow.code("fit_spatial_model"),
    script:
        "../scripts/fit_spatial_model.py"


rule compare_meshes:
    input:
        unpack(flow.inputs("spatial/{name}/meshes")),
    output:
        indices="results/{stock}/spatial/{name}/meshes/indices.csv",
        runs="results/{stock}/spatial/{name}/meshes/runs.csv",
        record="results/{stock}/spatial/{name}/meshes/step.json",
    log:
        "logs/{stock}/spatial/{name}/meshes.log",
    conda:
        ENVIRONMENT
    threads: 4
    resources:
        mem_mb=scaled(2000, per_input_mb=30),
        runtime=scaled(30, per_input_mb=0.5),
    params:
        step=flow.settings("spatial/{name}/meshes"),
        code=flow.code("compare_meshes"),
    script:
        "../scripts/compare_meshes.py"
