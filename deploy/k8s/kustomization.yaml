# The cluster, and two example Jobs. Apply base/ for the cluster alone.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - base
  - jobs
