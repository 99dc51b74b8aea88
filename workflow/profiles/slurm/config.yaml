# snakemake --profile workflow/profiles/slurm
# Needs the package's extra `slurm`; see docs/cluster.md.
executor: slurm
jobs: 100
# Downloads and nothing else run on the head node.
local-cores: 1
latency-wait: 60
keep-going: true
rerun-incomplete: true
# Each rule's memory and time scale with its input, and double on each retry.
retries: 2

# Set your own site's values here.
# default-resources:
#   slurm_account: my-project
#   slurm_partition: short

# On a cluster without an accounting database:
# slurm-no-account: true
# slurm-status-command: squeue

# Jobs of a few seconds share an allocation. Each rule is its own group, so groups never wait on
# each other in a circle.
groups:
  draw_figures: figures
  assemble_document: sources
  render_document: documents
  write_workbook: workbooks
  write_findings: findings
  peel_assessment: peels
  leave_out_index: leave_outs
group-components:
  figures: 8
  sources: 8
  documents: 4
  workbooks: 8
  findings: 8
  peels: 8
  leave_outs: 8
