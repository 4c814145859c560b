package copse.agent.admin;

import copse.agent.peer.TokenBucket;
import copse.agent.tls.Role;
import copse.proto.admin.v1.AdminServiceGrpc;
import io.grpc.Attributes;
import io.grpc.Context;
import io.grpc.Contexts;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import java.util.Optional;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Lets a call through if its caller is known, has the role for it, and is not calling too fast. */
final class AccessInterceptor implements ServerInterceptor {
  private static final Logger LOG = LoggerFactory.getLogger(AccessInterceptor.class);

  private final Function<Attributes, Optional<Caller>> identify;
  private final int callsPerSecond;
  private final TokenBucket rate;
  private final Outcomes outcomes;

  AccessInterceptor(
      Function<Attributes, Optional<Caller>> identify, int callsPerSecond, Outcomes outcomes) {
    this.identify = identify;
    this.callsPerSecond = callsPerSecond;
    this.rate = new TokenBucket(callsPerSecond, callsPerSecond, System.nanoTime());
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
    if (!isWithinRate()) {
      throw Denial.of(
          Status.RESOURCE_EXHAUSTED,
          "rate_limited",
          "the agent takes at most " + callsPerSecond + " calls a second");
    }
    Caller caller = identify.apply(call.getAttributes()).orElseThrow(Caller::unauthenticated);
    MethodDescriptor<?, ?> method = call.getMethodDescriptor();
    boolean changes =
        AdminServiceGrpc.SERVICE_NAME.equals(method.getServiceName()) && !method.isSafe();
    if (changes && caller.role() != Role.ADMIN) {
      LOG.warn("{} may not call {}", caller.description(), method.getBareMethodName());
      throw Denial.of(
          Status.PERMISSION_DENIED,
          "read_only",
          "this certificate is read-only; a change needs one with the admin role");
    }
    return caller;
  }

  private synchronized boolean isWithinRate() {
    return rate.take(1, System.nanoTime());
  }
}
