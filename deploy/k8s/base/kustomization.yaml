# A standing cluster. It needs the Secrets compositeopt-tls and compositeopt-redis, which docs/kubernetes.md shows how to make.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - redis.yaml
  - silo.yaml
  - network-policy.yaml
