# shellcheck shell=bash
# Turns one booted machine into two routers that speak OSPF: paris with FRR, and lyon, in a network
# namespace, with BIRD.
sysctl -q net.ipv4.ip_forward=1
ip netns add lyon
ip link add eth1 type veth peer name eth1 netns lyon
ip -batch - <<EOF
address add 10.255.0.1/32 dev lo
address add 10.0.0.1/30 dev eth1
link set eth1 up
EOF
ip -netns lyon -batch - <<EOF
address add 10.255.0.2/32 dev lo
address add 10.0.0.2/30 dev eth1
link set lo up
link set eth1 up
EOF

sed -i s/ospfd=no/ospfd=yes/ /etc/frr/daemons
cat >/etc/frr/frr.conf <<EOF
interface eth1
 ip ospf network point-to-point
 ip ospf hello-interval 1
 ip ospf dead-interval 30
 ip ospf retransmit-interval 3
 ip ospf cost 10
router ospf
 network 10.0.0.0/8 area 0
EOF

cat >/etc/bird/bird.conf <<EOF
router id 10.255.0.2;
protocol device {}
protocol kernel { ipv4 { export all; }; }
protocol ospf {
  area 0 {
    interface "eth1" { type ptp; hello 1; dead 30; retransmit 2; cost 10; };
    interface "lo" { stub; };
  };
}
EOF
mkdir /etc/systemd/system/bird.service.d
cat >/etc/systemd/system/bird.service.d/lyon.conf <<EOF
[Service]
NetworkNamespacePath=/run/netns/lyon
EOF

systemctl daemon-reload
systemctl restart frr bird
