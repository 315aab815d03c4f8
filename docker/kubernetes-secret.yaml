# Apart from kubernetes.yaml, so that applying that file again leaves your tokens alone.
apiVersion: v1
kind: Secret
metadata:
  name: routined
stringData:
  tokens: |
    # One token a line. The server does not start until there is one.
