# Each alert stays quiet at first, and fires later. Run: promtool test rules alerts-test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - series: up{job="copse",instance="oslo"}
        values: 1 1 0x10
      - series: up{job="other",instance="oslo"}
        values: 0x12
    alert_rule_test:
      - {alertname: CopseAgentDown, eval_time: 3m, exp_alerts: []}
      - alertname: CopseAgentDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: {instance: oslo, job: copse, severity: critical}
            exp_annotations:
              summary: "The agent on oslo does not answer. See its journal."

  - interval: 1m
    input_series:
      - series: copse_groups{instance="oslo",state="up"}
        values: 7x10
      - series: copse_groups{instance="oslo",state="repairing"}
        values: 0 1 0 0 1 1 0x5
      - series: copse_groups{instance="oslo",state="degraded"}
        values: 0x5 2x5
    alert_rule_test:
      - {alertname: CopseGroupsNotUp, eval_time: 3m, exp_alerts: []}
      - alertname: CopseGroupsNotUp
        eval_time: 6m
        exp_alerts:
          - exp_labels: {instance: oslo, severity: critical}
            exp_annotations:
              summary: "Groups not up on oslo: 2. Run 'copse group list'."

  - interval: 1m
    input_series:
      - series: copse_groups{instance="oslo",state="degraded"}
        values: 1x10
      - series: copse_group_state{instance="oslo",group="video",id="1",state="repairing"}
        values: 1 1 stale
      - series: copse_group_state{instance="oslo",group="video",id="1",state="degraded"}
        values: _ _ 1x8
      - series: copse_group_state{instance="rome",group="video",id="1",state="degraded"}
        values: _ _ 1x8
      - series: copse_group_state{instance="riga",group="video",id="2",state="up"}
        values: 1x10
    alert_rule_test:
      - {alertname: CopseGroupsNotUp, eval_time: 1m, exp_alerts: []}
      - alertname: CopseGroupsNotUp
        eval_time: 2m
        exp_alerts:
          - exp_labels: {group: video, id: "1", severity: critical}
            exp_annotations:
              summary: "Group video is not up. Run 'copse group history video'."

  - interval: 1m
    input_series:
      - series: copse_group_state{instance="oslo",group="final",id="1",state="booked"}
        values: 1x10
      - series: copse_group_at_risk{instance="oslo",group="final",id="1"}
        values: _ 1 stale _ 1x6
    alert_rule_test:
      - {alertname: CopseBookingAtRisk, eval_time: 3m, exp_alerts: []}
      - {alertname: CopseGroupsNotUp, eval_time: 7m, exp_alerts: []}
      - alertname: CopseBookingAtRisk
        eval_time: 7m
        exp_alerts:
          - exp_labels: {group: final, id: "1", severity: warning}
            exp_annotations:
              summary: "The booking final is at risk. Run 'copse group show final'."

  - interval: 1m
    input_series:
      - series: copse_agent_problems{instance="oslo"}
        values: 0x5 1x10
    alert_rule_test:
      - {alertname: CopseAgentProblem, eval_time: 8m, exp_alerts: []}
      - alertname: CopseAgentProblem
        eval_time: 12m
        exp_alerts:
          - exp_labels: {instance: oslo, severity: warning}
            exp_annotations:
              summary: "The agent on oslo reports a problem. Run 'copse node'."

  - interval: 1m
    input_series:
      - series: copse_neighbours{instance="oslo",state="connected"}
        values: 3x16
      - series: copse_neighbours{instance="oslo",state="disconnected"}
        values: 0x5 1x10
    alert_rule_test:
      - {alertname: CopseNeighbourDisconnected, eval_time: 8m, exp_alerts: []}
      - alertname: CopseNeighbourDisconnected
        eval_time: 12m
        exp_alerts:
          - exp_labels: {instance: oslo, state: disconnected, severity: warning}
            exp_annotations:
              summary: "A neighbour of oslo has no agent. Run 'copse neighbours'."

  - interval: 1m
    input_series:
      - series: copse_routes_age_seconds{instance="oslo"}
        values: 3x5 10+60x10
    alert_rule_test:
      - {alertname: CopseRoutesStale, eval_time: 7m, exp_alerts: []}
      - alertname: CopseRoutesStale
        eval_time: 10m
        exp_alerts:
          - exp_labels: {instance: oslo, severity: warning}
            exp_annotations:
              summary: "The routing source on oslo is silent. Run 'copse doctor'."

  - interval: 1m
    input_series:
      - series: copse_link_capacity_bytes_per_second{instance="oslo",neighbour="rome"}
        values: 100x40
      - series: copse_link_reserved_bytes_per_second{instance="oslo",neighbour="rome"}
        values: 90x19 95x20
    alert_rule_test:
      - {alertname: CopseLinkNearlyFull, eval_time: 19m, exp_alerts: []}
      - alertname: CopseLinkNearlyFull
        eval_time: 36m
        exp_alerts:
          - exp_labels: {instance: oslo, neighbour: rome, severity: warning}
            exp_annotations:
              summary: "Over 90% of the link from oslo to rome is reserved."

  - interval: 1m
    input_series:
      - series: copse_group_sent_packets_total{instance="oslo",group="video"}
        values: 0+1000x40
      - series: copse_group_dropped_packets_total{instance="oslo",group="video"}
        values: 0+1x19 20+100x20
    alert_rule_test:
      - {alertname: CopseGroupDropsPackets, eval_time: 19m, exp_alerts: []}
      - alertname: CopseGroupDropsPackets
        eval_time: 35m
        exp_alerts:
          - exp_labels: {instance: oslo, group: video, severity: warning}
            exp_annotations:
              summary: "Group video exceeds its rate, and over 1% finds no room on oslo. It may need a higher rate."

  # One burst on a link, which two routers report, and later what a firewall is meant to drop.
  - interval: 1m
    input_series:
      - series: copse_group_lost_packets_total{instance="oslo",group="video",router="bern",neighbour="rome"}
        values: _x5 325x40
      - series: copse_group_lost_packets_total{instance="rome",group="video",router="bern",neighbour="rome"}
        values: _x5 325x40
      - series: copse_group_lost_packets_total{instance="oslo",group="video",router="bern"}
        values: _x8 4x21 9x15
    alert_rule_test:
      - {alertname: CopseGroupLosesPackets, eval_time: 4m, exp_alerts: []}
      - alertname: CopseGroupLosesPackets
        eval_time: 6m
        exp_alerts:
          - exp_labels: {group: video, router: bern, neighbour: rome, severity: warning}
            exp_annotations:
              summary: "Group video lost packets on the link from bern to rome. Run 'copse group show'."
      - {alertname: CopseGroupLosesPackets, eval_time: 25m, exp_alerts: []}
      - {alertname: CopseGroupLosesPackets, eval_time: 32m, exp_alerts: []}

  - interval: 1m
    input_series:
      - series: copse_group_repair_seconds_count{instance="oslo"}
        values: 0x4 1x4 2x5
      - series: copse_group_repair_seconds_sum{instance="oslo"}
        values: 0x4 0.2x4 30x5
    alert_rule_test:
      - {alertname: CopseRepairsSlow, eval_time: 8m, exp_alerts: []}
      - alertname: CopseRepairsSlow
        eval_time: 12m
        exp_alerts:
          - exp_labels: {instance: oslo, severity: warning}
            exp_annotations:
              summary: "Repairs on oslo take over 10 seconds on average."

  - interval: 1m
    input_series:
      - series: copse_kernel_repairs_total{instance="oslo"}
        values: 0 3x28 4+1x30
    alert_rule_test:
      - {alertname: CopseKernelStateDisturbed, eval_time: 25m, exp_alerts: []}
      - alertname: CopseKernelStateDisturbed
        eval_time: 55m
        exp_alerts:
          - exp_labels: {instance: oslo, severity: warning}
            exp_annotations:
              summary: "Something keeps removing Copse's kernel state on oslo. Run 'copse doctor'."

  - interval: 1m
    input_series:
      - series: copse_peer_rejections_total{instance="oslo",reason="certificate"}
        values: 1 2x18 3+2x20
    alert_rule_test:
      - {alertname: CopsePeersRejected, eval_time: 15m, exp_alerts: []}
      - alertname: CopsePeersRejected
        eval_time: 35m
        exp_alerts:
          - exp_labels: {instance: oslo, reason: certificate, severity: warning}
            exp_annotations:
              summary: "oslo keeps rejecting a peer (certificate). See its journal."

  - interval: 1m
    input_series:
      - series: copse_certificate_expiry_timestamp_seconds{instance="oslo"}
        values: 1814700x10
    alert_rule_test:
      - {alertname: CopseCertificateExpiring, eval_time: 4m, exp_alerts: []}
      - alertname: CopseCertificateExpiring
        eval_time: 6m
        exp_alerts:
          - exp_labels: {instance: oslo, severity: warning}
            exp_annotations:
              summary: "The certificate of oslo has less than 21 days left."
