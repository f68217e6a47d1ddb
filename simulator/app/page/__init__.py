"""The page, in NiceGUI. Each tab of the browser has its own objects.

- `shell`: the frame, and the choice of a view
- `simulate`, `replay`, `design`, `stored`: the four views
- `view`, `parts`: what they share. A view has a `side`, of a `first` and a `more`, and a `main`
- `form`, `uploads`: a field for each flag, and files that are dropped on one
- `dials`: the sliders
- `columns`: how the tables were read
- `lightpaths`: a design's chart and its search
- `runner`: work under way, and its progress
- `sheet`: an answer, with its command
"""
