package copse.agent.admin;

import copse.agent.tls.Grant;
import copse.agent.tls.Identity;
import copse.agent.tls.Role;
import copse.agent.wire.ValueCodec;
import copse.core.value.Author;
import copse.core.value.Bandwidth;
import copse.core.value.GroupSpec;
import copse.core.value.Priority;
import copse.proto.admin.v1.AdminServiceGrpc;
import copse.proto.peer.v1.ForwardedCaller;
import io.grpc.Attributes;
import io.grpc.Context;
import io.grpc.Grpc;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import java.net.SocketAddress;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Who makes a call, what they may do, and until when.
 *
 * @param description words for the log
 * @param name what a group records as its owner
 * @param grants an operator's; the first that covers a group applies to it
 */
record Caller(
    String description, String name, Role role, List<Grant> grants, Optional<Instant> expiry) {
  /** The caller of the call that this thread is handling. */
  static final Context.Key<Caller> CURRENT = Context.key("caller");

  private static final Logger LOG = LoggerFactory.getLogger(Caller.class);

  /** The holder of a connection's client certificate, which may have expired since it connected. */
  static Optional<Caller> certified(Attributes connection) {
    SSLSession session = connection.get(Grpc.TRANSPORT_ATTR_SSL_SESSION);
    try {
      if (session != null
          && Identity.of(session) instanceof Identity.Client client
          && Identity.expiry(session).isAfter(Instant.now())) {
        SocketAddress from = connection.get(Grpc.TRANSPORT_ATTR_REMOTE_ADDR);
        return Optional.of(
            new Caller(
                "certificate '" + client.name() + "' from " + from,
                client.name(),
                client.role(),
                client.grant().stream().toList(),
                Optional.of(Identity.expiry(session))));
      }
      return Optional.empty();
    } catch (SSLPeerUnverifiedException unverified) {
      return Optional.empty();
    }
  }

  static Denial unauthenticated() {
    return Denial.of(
        Status.UNAUTHENTICATED, "unauthenticated", "the caller has no valid client certificate");
  }

  /** Throws a {@link Denial} unless the role allows the call. */
  void requireRoleFor(MethodDescriptor<?, ?> method) {
    if (role == Role.ADMIN
        || method.isSafe()
        || !AdminServiceGrpc.SERVICE_NAME.equals(method.getServiceName())) {
      return;
    }
    if (role != Role.OPERATOR) {
      LOG.warn("{} may not call {}", description, method.getBareMethodName());
      throw Denial.of(
          Status.PERMISSION_DENIED,
          "read_only",
          "this certificate is read-only; a change needs one with the admin or the operator role");
    }
    if (!method.getFullMethodName().endsWith("Group")) {
      throw forbidden(
          name
              + " is an operator, and may change only groups; "
              + method.getBareMethodName()
              + " needs the admin role");
    }
  }

  /**
   * The limits within which it may change a group. Throws a {@link Denial} if it may not at all.
   */
  Author authorOf(String group) {
    if (role == Role.ADMIN) {
      return Author.unlimited(name);
    }
    for (Grant grant : grants) {
      if (grant.covers(group)) {
        return new Author(name, grant.maxRate(), grant.highest());
      }
    }
    String patterns =
        grants.stream()
            .flatMap(grant -> grant.patterns().stream())
            .collect(Collectors.joining(", "));
    throw forbidden(
        name + " may change only the groups named " + patterns + ", and not '" + group + "'");
  }

  /** The group, if it is within those limits. A change is checked by the member that leads it. */
  GroupSpec allowed(String group, GroupSpec spec) {
    try {
      authorOf(group).check(spec);
      return spec;
    } catch (IllegalArgumentException excess) {
      throw forbidden(String.valueOf(excess.getMessage()));
    }
  }

  private Denial forbidden(String why) {
    LOG.warn("{} is refused: {}", description, why);
    return Denial.of(Status.PERMISSION_DENIED, "forbidden", why);
  }

  ForwardedCaller encode() {
    ForwardedCaller.Builder wire =
        ForwardedCaller.newBuilder().setDescription(description).setName(name).setRole(role.name());
    for (Grant grant : grants) {
      ForwardedCaller.Grant.Builder one =
          wire.addGrantsBuilder()
              .addAllPatterns(grant.patterns())
              .setHighestPriority(grant.highest().level());
      grant.maxRate().map(Bandwidth::bitsPerSecond).ifPresent(one::setMaxRateBps);
    }
    return wire.build();
  }

  /** The caller of a call that {@code router} took. */
  static Caller decode(ForwardedCaller wire, String router) {
    return new Caller(
        ValueCodec.printable(wire.getDescription()) + " at " + router,
        ValueCodec.printable(wire.getName()),
        Role.valueOf(wire.getRole()),
        wire.getGrantsList().stream().map(Caller::decode).toList(),
        Optional.empty());
  }

  private static Grant decode(ForwardedCaller.Grant wire) {
    Requests.require(
        wire.getUnknownFields().asMap().isEmpty(),
        "the caller has a limit that the group's agent is too old to know; upgrade Copse there");
    return new Grant(
        wire.getPatternsList(),
        wire.hasMaxRateBps() ? Optional.of(new Bandwidth(wire.getMaxRateBps())) : Optional.empty(),
        new Priority(wire.getHighestPriority()));
  }
}
