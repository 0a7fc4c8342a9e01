# Tulin and Deakins's universal life block.
project: project.yaml
discount_rate: 15%
