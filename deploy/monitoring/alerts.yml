# Prometheus alert rules for Copse. They expect the agents in a scrape job named "copse".
groups:
  - name: copse
    rules:
      - alert: CopseAgentDown
        expr: up{job="copse"} == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The agent on {{ $labels.instance }} does not answer. See its journal."

      # One alert for each group, however many routers report it. An older agent gives only a count.
      - alert: CopseGroupsNotUp
        expr: >
          count by (group, id) (copse_group_state{state=~"degraded|repairing"})
          or (sum without (state) (copse_groups{state!="up"}) > 0 unless on (instance) copse_group_state)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: >-
            {{ with $labels.group }}Group {{ . }} is not up. Run 'copse group history {{ . }}'.
            {{- else }}Groups not up on {{ $labels.instance }}: {{ $value }}. Run 'copse group list'.{{ end }}

      - alert: CopseBookingAtRisk
        expr: count by (group, id) (copse_group_at_risk)
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "The booking {{ $labels.group }} is at risk. Run 'copse group show {{ $labels.group }}'."

      - alert: CopseAgentProblem
        expr: copse_agent_problems > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The agent on {{ $labels.instance }} reports a problem. Run 'copse node'."

      - alert: CopseNeighbourDisconnected
        expr: copse_neighbours{state="disconnected"} > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A neighbour of {{ $labels.instance }} has no agent. Run 'copse neighbours'."

      - alert: CopseRoutesStale
        expr: copse_routes_age_seconds > 120
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The routing source on {{ $labels.instance }} is silent. Run 'copse doctor'."

      - alert: CopseLinkNearlyFull
        expr: >-
          copse_link_reserved_bytes_per_second / (copse_link_capacity_bytes_per_second > 0) > 0.9
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Over 90% of the link from {{ $labels.instance }} to {{ $labels.neighbour }} is reserved."

      - alert: CopseGroupDropsPackets
        expr: >-
          rate(copse_group_dropped_packets_total[5m])
          > 0.01 * rate(copse_group_sent_packets_total[5m])
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Group {{ $labels.group }} exceeds its rate, and over 1% finds no room on {{ $labels.instance }}. It may need a higher rate."

      # Every router of a group reports each loss, hence the max. A series begins with its first
      # loss, which increase() does not see, hence the second half.
      - alert: CopseGroupLosesPackets
        expr: >-
          max by (group, router, neighbour) (increase(copse_group_lost_packets_total{neighbour!=""}[10m])) > 0
          or (
            max by (group, router, neighbour) (copse_group_lost_packets_total{neighbour!=""})
            unless max by (group, router, neighbour) (copse_group_lost_packets_total{neighbour!=""} offset 10m)
          )
        labels: {severity: warning}
        annotations:
          summary: >-
            Group {{ $labels.group }} lost packets on the link from {{ $labels.router }} to {{ $labels.neighbour }}.
            Run 'copse group show'.

      - alert: CopseRepairsSlow
        expr: >-
          increase(copse_group_repair_seconds_sum[15m])
          / increase(copse_group_repair_seconds_count[15m]) > 10
        labels: {severity: warning}
        annotations:
          summary: "Repairs on {{ $labels.instance }} take over 10 seconds on average."

      - alert: CopseKernelStateDisturbed
        expr: increase(copse_kernel_repairs_total[10m]) > 0
        for: 20m
        labels: {severity: warning}
        annotations:
          summary: "Something keeps removing Copse's kernel state on {{ $labels.instance }}. Run 'copse doctor'."

      - alert: CopsePeersRejected
        expr: increase(copse_peer_rejections_total[5m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps rejecting a peer ({{ $labels.reason }}). See its journal."

      - alert: CopseCertificateExpiring
        expr: copse_certificate_expiry_timestamp_seconds - time() < 21 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The certificate of {{ $labels.instance }} has less than 21 days left."
