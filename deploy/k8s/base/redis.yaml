apiVersion: v1
kind: Service
metadata:
  name: compositeopt-redis
spec:
  selector: {app.kubernetes.io/name: compositeopt-redis}
  ports:
    - {name: redis, port: 6379}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: compositeopt-redis
spec:
  serviceName: compositeopt-redis
  replicas: 1
  selector:
    matchLabels: {app.kubernetes.io/name: compositeopt-redis}
  template:
    metadata:
      labels: {app.kubernetes.io/name: compositeopt-redis}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: redis
          image: redis:7.4
          command: [redis-server]
          args:
            - --port
            - "0"
            - --tls-port
            - "6379"
            - --tls-cert-file
            - /tls/tls.crt
            - --tls-key-file
            - /tls/tls.key
            - --tls-ca-cert-file
            - /tls/ca.crt
            - --requirepass
            - $(REDIS_PASSWORD)
            - --dir
            - /data
            # What Redis has acknowledged must survive it, and nothing may be evicted.
            - --appendonly
            - "yes"
            - --appendfsync
            - always
            # The largest table that a silo allows, 4 GiB, takes 5 GiB here, and a tenth is kept for checkpoints.
            - --maxmemory
            - 6gb
            - --maxmemory-policy
            - noeviction
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: compositeopt-redis, key: password}
          ports:
            - {name: redis, containerPort: 6379}
          readinessProbe:
            tcpSocket: {port: redis}
            periodSeconds: 5
          resources:
            requests: {cpu: 250m, memory: 1Gi}
            limits: {memory: 8Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /data}
            - {name: tls, mountPath: /tls, readOnly: true}
      volumes:
        - name: tls
          secret: {secretName: compositeopt-tls, defaultMode: 288}  # 0440
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
