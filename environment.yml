# conda env create -f environment.yml && conda activate stockwright && pip install --no-deps -e .
name: stockwright
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.14
  - quarto>=1.6
  # conda-forge lets PyMC 5 be installed with ArviZ 1, which it cannot import.
  - arviz>=0.21,<1
  - casadi>=3.7
  - geopandas>=1.1
  - h5netcdf>=1.6
  - h5py>=3.13
  - jinja2>=3.1.5
  - matplotlib-base>=3.10
  - numpy>=2.2
  - pandas>=3.0
  - platformdirs>=4.3
  - pooch>=1.8.2
  - pyarrow>=20.0
  - pydantic>=2.11.9
  - pymc-base>=5.24
  - pypandoc>=1.17
  - pyogrio>=0.11
  - pyproj>=3.7
  - pyreadstat>=1.3.3
  - python-calamine>=0.6
  - pyyaml>=6.0.1
  - rasterio>=1.4
  - requests>=2.32.3
  - rich>=13.9
  - scipy>=1.15
  - shapely>=2.1
  - statsmodels>=0.14.6
  - threadpoolctl>=3.5
  - typst-py>=0.15
  - xarray>=2026.1
  - xlsxwriter>=3.2
  - pip
  # conda-forge has no Snakemake.
  - pip:
      - snakemake>=9.27
