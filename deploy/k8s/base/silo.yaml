# Clients find the silos' own addresses in Redis, so the silos need no Service.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: compositeopt-silo
spec:
  # There is no number of replicas here, because applying it would undo kubectl scale.
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels: {app.kubernetes.io/name: compositeopt-silo}
  template:
    metadata:
      labels: {app.kubernetes.io/name: compositeopt-silo}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        runAsGroup: 1654
        fsGroup: 1654
        seccompProfile: {type: RuntimeDefault}
      terminationGracePeriodSeconds: 40
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: compositeopt-silo}
      containers:
        - name: silo
          image: compositeopt:0.1.0
          command: [compositeopt-silo]
          args:
            - --cluster=rediss://compositeopt-redis:6379
            - --redis-ca=/tls/ca.crt
            - --tls-certificate=/tls/tls.crt
            - --tls-key=/tls/tls.key
            - --tls-ca=/tls/ca.crt
            - --address=$(POD_IP)
            - --port=11111
            - --gateway-port=30000
            - --health-port=8080
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
            - name: COMPOSITEOPT_REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: compositeopt-redis, key: password}
            - name: COMPOSITEOPT_THREADS
              valueFrom:
                resourceFieldRef: {resource: requests.cpu}
          ports:
            - {name: silo, containerPort: 11111}
            - {name: gateway, containerPort: 30000}
            - {name: health, containerPort: 8080}
          startupProbe:
            httpGet: {path: /health/ready, port: health}
            periodSeconds: 2
            failureThreshold: 90
          readinessProbe:
            httpGet: {path: /health/ready, port: health}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: {path: /health/live, port: health}
            periodSeconds: 10
            timeoutSeconds: 5
          # No limit on the processor: a silo that is throttled answers its peers' probes late.
          # .NET lets the heap take 75% of the limit on memory, and half of that, 3 GiB, is for the jobs' scenarios.
          resources:
            requests: {cpu: "4", memory: 8Gi}
            limits: {memory: 8Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tls, mountPath: /tls, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tls
          secret: {secretName: compositeopt-tls, defaultMode: 288}  # 0440
        - name: tmp
          emptyDir: {}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: compositeopt-silo
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: compositeopt-silo}
