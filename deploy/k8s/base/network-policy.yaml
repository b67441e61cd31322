# A pod is a client if it has the label compositeopt-client: "true".
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: compositeopt-silo
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: compositeopt-silo}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: compositeopt-silo}
      ports:
        - port: 11111
    - from:
        - podSelector:
            matchLabels: {compositeopt-client: "true"}
      ports:
        - port: 30000
    - ports:
        - port: 8080
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: compositeopt-redis
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: compositeopt-redis}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {app.kubernetes.io/name: compositeopt-silo}
        - podSelector:
            matchLabels: {compositeopt-client: "true"}
      ports:
        - port: 6379
