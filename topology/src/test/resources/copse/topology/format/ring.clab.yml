name: Ring
topology:
  nodes:
    Zürich: &router
      kind: linux
      image: ${IMAGE:=router}
    Köln: *router
    Den Haag:
      <<: *router
    ${LAST:=Lyon}:
  links:
    - endpoints: ["Zürich:e1", "Köln:e1"]
      vars: {cost: 9}
    - endpoints: ["Köln:e2", "Den Haag:e1"]
      vars: {cost: 2.5}
    - type: veth
      endpoints:
        - {node: Den Haag, interface: e2}
        - {node: Lyon, interface: e1}
      labels: {cost: 1200}
    - endpoints: ["Lyon:e2", "Zürich:e2"]
      vars: {cost: 0}
    - endpoints: ["Köln:e3", "Zürich:e3"]
      vars: {cost: 4.4}
