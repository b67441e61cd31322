apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - on-cluster.yaml
  - by-itself.yaml
configMapGenerator:
  - name: compositeopt-on-cluster
    files:
      - model.yaml
  - name: compositeopt-by-itself
    files:
      - model.yaml
configurations:
  - naming.yaml
