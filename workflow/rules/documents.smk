from stockwright.plan.documents import DocumentFlow
from stockwright.plan.products import _Products
from stockwright.plan.upkeep import _Upkeep

REPORTS = WORKFLOW_FOLDER.parent / "reports"

try:
    documents = DocumentFlow(flow, REPORTS)
except StockwrightError as error:
    raise SystemExit(str(error)) from None
document_targets = documents.targets
products = _Products(documents)

if workflow.is_main_process:
    flow._prepare = _Upkeep(products, workflow).prepare


report: str(REPORTS / "workflow.rst")


rule draw_figures:
    input:
        documents.figure_inputs,
        outdated=documents._outdated("results/{stock}/figures/{section}"),
    output:
        figures=report(
            directory("results/{stock}/figures/{section}"),
            patterns=["{figure}.png"],
            category="{stock}",
            subcategory="Figures",
            labels={"section": "{section}", "figure": "{figure}"},
        ),
        receipt="results/{stock}/receipts/figures-{section}.json",
    log:
        "logs/{stock}/figures/{section}.log",
    wildcard_constraints:
        section=r"[a-z0-9_]+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(800, per_input_mb=10),
        runtime=scaled(10),
    params:
        results=_untracked(documents.figure_results),
        recipe=products.parameter("draw_figures"),
    script:
        "../scripts/draw_figures.py"


rule assemble_document:
    input:
        results=documents.result_inputs,
        figures=documents.figure_folders,
        prose=documents.prose_inputs,
        outdated=documents._outdated("results/{stock}/{kind}/{kind}.qmd"),
    output:
        source="results/{stock}/{kind}/{kind}.qmd",
        figures=directory("results/{stock}/{kind}/figures"),
        style=directory("results/{stock}/{kind}/style"),
        references="results/{stock}/{kind}/references.bib",
        contents="results/{stock}/{kind}/contents.json",
        receipt="results/{stock}/receipts/{kind}.qmd.json",
    log:
        "logs/{stock}/documents/{kind}.log",
    wildcard_constraints:
        kind="report|advice|annex",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600, per_input_mb=5),
        runtime=scaled(10),
    params:
        results=_untracked(documents.results),
        stock=_untracked(documents.stock),
        prose_folder=_untracked(documents.prose_folder),
        seed=_untracked(lambda wildcards: flow.project.seed),
        recipe=products.parameter("assemble_document"),
    script:
        "../scripts/assemble_document.py"


rule render_document:
    input:
        source="results/{stock}/{kind}/{kind}.qmd",
        figures="results/{stock}/{kind}/figures",
        style="results/{stock}/{kind}/style",
        references="results/{stock}/{kind}/references.bib",
        outdated=documents._outdated("results/{stock}/{kind}.{format}"),
    output:
        document=report(
            "results/{stock}/{kind}.{format}",
            category="{stock}",
            subcategory="Documents",
            labels={"file": "{kind}.{format}"},
        ),
        receipt="results/{stock}/receipts/{kind}.{format}.json",
    log:
        "logs/{stock}/documents/{kind}.{format}.log",
    wildcard_constraints:
        kind="report|advice|annex",
        format="html|pdf|docx",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(1500),
        runtime=scaled(10),
    params:
        renderer=_untracked(documents.renderer),
        recipe=products.parameter("render_document"),
    script:
        "../scripts/render_document.py"


rule write_workbook:
    input:
        documents.result_inputs,
        outdated=documents._outdated("results/{stock}/tables.xlsx"),
    output:
        workbook=report(
            "results/{stock}/tables.xlsx",
            category="{stock}",
            subcategory="Documents",
            labels={"file": "tables.xlsx"},
        ),
        receipt="results/{stock}/receipts/tables.xlsx.json",
    log:
        "logs/{stock}/documents/workbook.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600, per_input_mb=10),
        runtime=scaled(10),
    params:
        results=_untracked(documents.results),
        heading=_untracked(documents.heading),
        recipe=products.parameter("write_workbook"),
    script:
        "../scripts/write_workbook.py"


rule write_findings:
    input:
        documents.result_inputs,
        outdated=documents._outdated("results/{stock}/findings.json"),
    output:
        findings="results/{stock}/findings.json",
        receipt="results/{stock}/receipts/findings.json.json",
    log:
        "logs/{stock}/documents/findings.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600, per_input_mb=5),
        runtime=scaled(10),
    params:
        results=_untracked(documents.results),
        stock=_untracked(documents.stock),
        recipe=products.parameter("write_findings"),
    script:
        "../scripts/write_findings.py"


rule write_index_page:
    input:
        documents.index_inputs,
        outdated=documents._outdated("results/index.html"),
    output:
        page="results/index.html",
        receipt="results/index.receipt.json",
    log:
        "logs/index.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600),
        runtime=scaled(10),
    params:
        files=_untracked(documents.index_files),
        recipe=products.parameter("write_index_page"),
    script:
        "../scripts/write_index_page.py"


rule write_standard_graphs:
    input:
        documents.result_inputs,
        outdated=documents._outdated("results/{stock}/standard_graphs.xml"),
    output:
        xml="results/{stock}/standard_graphs.xml",
        receipt="results/{stock}/receipts/standard_graphs.xml.json",
    log:
        "logs/{stock}/documents/standard_graphs.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600),
        runtime=scaled(10),
    params:
        results=_untracked(documents.results),
        stock=_untracked(documents.stock),
        recipe=products.parameter("write_standard_graphs"),
    script:
        "../scripts/write_standard_graphs.py"


rule withhold_figures:
    input:
        documents._gate_inputs,
        outdated=documents._outdated("results/{stock}/withheld.json"),
    output:
        withheld="results/{stock}/withheld.json",
        receipt="results/{stock}/receipts/withheld.json.json",
    log:
        "logs/{stock}/withheld.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=scaled(600, per_input_mb=10),
        runtime=scaled(10, per_input_mb=0.05),
    params:
        gate=_untracked(documents._gate),
        recipe=products.parameter("withhold_figures"),
    script:
        "../scripts/withhold_figures.py"
