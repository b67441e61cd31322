# Solves on the cluster. The job's id is this Job's own, so a pod that replaces another attaches to the same work.
apiVersion: batch/v1
kind: Job
metadata:
  name: compositeopt-on-cluster
  labels: {app.kubernetes.io/name: compositeopt-on-cluster}
spec:
  backoffLimit: 6
  podFailurePolicy:
    rules:
      - action: Ignore
        onPodConditions:
          - {type: DisruptionTarget, status: "True"}
      # A pod that is deleted or suspended gets SIGTERM, and its work is not over.
      - action: Ignore
        onExitCodes: {operator: In, values: [143]}
      # Bad input, or an end without a solution, would only happen again.
      - action: FailJob
        onExitCodes: {operator: In, values: [2, 3]}
  template:
    metadata:
      labels: {app.kubernetes.io/name: compositeopt-on-cluster, compositeopt-client: "true"}
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1654
        runAsGroup: 1654
        fsGroup: 1654
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: solve
          image: compositeopt:0.1.0
          command: [compositeopt]
          args:
            - solve
            - /model/model.yaml
            - --json
            - --sigterm-exit-code=143
            - --job-id=$(JOB_UID)
            - --cluster=rediss://compositeopt-redis:6379
            - --redis-ca=/tls/ca.crt
            - --tls-certificate=/tls/tls.crt
            - --tls-key=/tls/tls.key
            - --tls-ca=/tls/ca.crt
          env:
            - name: JOB_UID
              valueFrom:
                fieldRef:
                  fieldPath: metadata.labels['batch.kubernetes.io/controller-uid']
            - name: COMPOSITEOPT_REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: compositeopt-redis, key: password}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: model, mountPath: /model, readOnly: true}
            - {name: tls, mountPath: /tls, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: model
          configMap: {name: compositeopt-on-cluster}
        - name: tls
          secret: {secretName: compositeopt-tls, defaultMode: 288}  # 0440
        - name: tmp
          emptyDir: {}
