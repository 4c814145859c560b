# The Copse agent. Set `address` and `interfaces`, then run `copsed --check`.
# Every key is described in configuration.md, in /usr/share/doc/copse or the tarball's share/doc.

# What operators call this router. The default is the short host name.
#name: paris

# The loopback address that the IGP advertises as a host route. The certificate must name it.
#address: 10.0.0.1

# The backbone interfaces. Copse queues traffic and meets other agents on these alone.
# Give a capacity where the real bottleneck is slower than the port. Nothing is reserved on a
# virtual interface, such as a tunnel or a virtual machine's card, until it has one.
# Agents time their links unless a delay is given. Groups can avoid a tag, and links that name the
# same risk are taken to fail together.
#interfaces:
#  - eth1
#  - {name: eth2, capacity: 200mbit}
#  - {name: eth3, delay: 280ms, tags: [satellite], risks: [roof]}

# The files that `copse pki node` makes. Renewed ones load without a restart.
tls:
  ca: /etc/copse/tls/ca.pem
  certificate: /etc/copse/tls/node.pem
  key: /etc/copse/tls/node.key

# Where distances come from: auto, frr, bird, babeld or kernel.
#routing:
#  source: auto

# Root and the group `copse` may use the admin socket. TCP takes client certificates.
# The users in an operator's Unix group may change only the groups named, and within the limits.
#admin:
#  listen: 10.0.0.1:7461
#  operators:
#    - {unix-group: sports, groups: ["sports-*"], max-rate: 50mbit, max-priority: 4}

# For Prometheus. The default is 127.0.0.1:9460.
#metrics:
#  listen: 10.0.0.1:9460
