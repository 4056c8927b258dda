# From the project's folder: micromamba create --yes --file environment.yml
# Then: micromamba run --name polece snakemake --cores 8
name: polece
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable .
