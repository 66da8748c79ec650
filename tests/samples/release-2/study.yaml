format: 2
instances: [footbridge.yaml]
plugins: [mine.py]
recipe: paper
contenders: [aco, abc]
seeds: 2
budget: {evaluations: 200}
