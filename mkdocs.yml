site_name: Hiveplan
site_description: Project scheduling with modes, limited resources and time lags
site_dir: build/site
# So that the built site can be opened from a folder, without a server.
use_directory_urls: false
strict: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  icon: {logo: material/chart-gantt}
  palette: {primary: blue grey, accent: amber}
  features: [content.code.copy, navigation.footer, navigation.sections, navigation.top]

extra_css: [manual.css]

markdown_extensions:
  - pymdownx.highlight: {pygments_lang_class: true}
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocs-jupyter: {include: ["*.ipynb"], include_source: true, custom_mathjax_url: " ", cache: false}

nav:
  - Start:
      - Home: index.md
      - installation.md
      - introduction.md
  - Planning a project:
      - First guide: planning.md
      - task-tables.md
      - planning-files.md
      - Hiveplan's own plan files: plan-files.md
      - calendars.md
      - skills.md
      - portfolios.md
      - stability.md
      - simulation.md
      - objectives.md
      - planners.ipynb
  - Comparing algorithms:
      - First guide: comparing.md
      - ablation.md
      - generated-schedules.md
      - instances.md
      - study-runs.md
      - study-reports.md
      - optimisers.md
      - tuning.md
      - which-optimiser.md
      - researchers.ipynb
  - Writing a plugin:
      - First guide: tutorial.md
      - own-objective.md
      - constraints.md
      - own-decoder.md
      - own-writer.md
      - plugins.md
      - hooks.md
      - search.md
      - parts.md
      - kernels.md
  - Reference:
      - commands.md
      - recipes.md
      - api.md
      - plugin-api.md
      - components.md
      - formats.md
      - limits.md
      - faults.md
  - Methods and figures:
      - method.md
      - bounds.md
      - performance.md
      - architecture.md
