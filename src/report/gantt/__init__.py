"""The Gantt chart: its layout, and its drawing as a page or a figure."""
