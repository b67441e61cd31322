# Solves in one pod, with no cluster. A pod that replaces another resumes from the checkpoint on the volume.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: compositeopt-work
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: {storage: 1Gi}
---
apiVersion: batch/v1
kind: Job
metadata:
  name: compositeopt-by-itself
  labels: {app.kubernetes.io/name: compositeopt-by-itself}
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
      labels: {app.kubernetes.io/name: compositeopt-by-itself}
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
            - --threads=$(THREADS)
            - --checkpoint=/work/$(JOB_NAME).checkpoint
            - --output=/work/$(JOB_NAME).json
          env:
            - name: JOB_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.labels['batch.kubernetes.io/job-name']
            - name: THREADS
              valueFrom:
                resourceFieldRef: {resource: requests.cpu}
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: model, mountPath: /model, readOnly: true}
            - {name: work, mountPath: /work}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: model
          configMap: {name: compositeopt-by-itself}
        - name: work
          persistentVolumeClaim: {claimName: compositeopt-work}
        - name: tmp
          emptyDir: {}
