"""How figures and documents name the adjustments and the alternative methods."""

ADJUSTMENTS = {
    "none": "No adjustment",
    "latest_year_only": "Latest year only",
    "hook_relative": "Hooks, area factor",
    "hook_unscaled": "Hooks, unscaled",
    "hook_per_set": "Hooks, per set",
    "hook_etienne": "Hooks, Etienne",
    "depth_stratified": "Depth strata",
    "timing": "Survey timing",
    "chosen": "As apportioned",
}
METHODS = {
    "survey": "Survey",
    "spatial_model": "Spatial model",
    "commercial_wpue": "Commercial WPUE",
    "historical": "Historical shares",
    "surplus_production": "Surplus production",
}
