package copse.agent.admin;

import copse.agent.peer.TokenBucket;
import copse.agent.tls.Role;
import io.grpc.Attributes;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import java.util.EnumMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Lets a call through if its caller is known, has the role for it, and is not calling too fast. */
final class AccessInterceptor implements ServerInterceptor {
  private final Function<Attributes, Optional<Caller>> identify;
  private final int callsPerSecond;
  private final Map<Role, TokenBucket> rates = new EnumMap<>(Role.class);
  private final Outcomes outcomes;

  AccessInterceptor(
      Function<Attributes, Optional<Caller>> identify, int callsPerSecond, Outcomes outcomes) {
    this.identify = identify;
    this.callsPerSecond = callsPerSecond;
    this.outcomes = outcomes;
  }

  @Override
  public <Q, A> ServerCall.Listener<Q> interceptCall(
      ServerCall<Q, A> call, Metadata headers, ServerCallHandler<Q, A> next) {
    Caller caller;
    try {
      caller = admit(call);
    } catch (Denial denial) {
      outcomes.refused(denial.reason());
      call.close(denial.status(), denial.trailers());
      return new ServerCall.Listener<>() {};
    }
    return Contexts.interceptCall(
        Context.current().withValue(Caller.CURRENT, caller), call, headers, next);
  }

  private Caller admit(ServerCall<?, ?> call) {
    Caller caller = identify.apply(call.getAttributes()).orElseThrow(Caller::unauthenticated);
    if (!isWithinRate(caller.role())) {
      throw Denial.of(
          Status.RESOURCE_EXHAUSTED,
          "rate_limited",
          "the agent takes at most " + callsPerSecond + " calls a second");
    }
    caller.requireRoleFor(call.getMethodDescriptor());
    return caller;
  }

  private synchronized boolean isWithinRate(Role role) {
    long now = System.nanoTime();
    return rates
        .computeIfAbsent(role, any -> new TokenBucket(callsPerSecond, callsPerSecond, now))
        .take(1, now);
  }
}
