package copse.agent.admin;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.MessageLite;
import copse.core.api.Reply;
import copse.core.api.Request;
import copse.core.runtime.Timeouts;
import copse.core.value.NodeId;
import copse.core.value.Payload;
import copse.proto.admin.v1.RefusalInfo;
import copse.proto.peer.v1.ForwardedAnswer;
import copse.proto.peer.v1.ForwardedCall;
import io.grpc.MethodDescriptor;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Supplier;

/** Passes calls on to other routers' agents, and answers those that they pass on to this one. */
final class OtherAgents {
  /** Half of what a frame between agents may hold. */
  static final int ANSWER_BYTES = 1 << 20;

  /** Longer than a member takes to answer for a change of the largest group. */
  private static final Duration CALL_PATIENCE = Duration.ofMinutes(5);

  /** A router that has let a list time out is not waited for as long again, for a while. */
  private static final Duration SHORT_PATIENCE = Timeouts.ANSWER.dividedBy(8);

  private static final Duration DOUBT = Duration.ofSeconds(15);

  private final AgentPort agent;
  private final Executor executor;
  private final Map<String, Endpoint<?, ?>> served = new ConcurrentHashMap<>();
  private final Cache<NodeId, NodeId> silent =
      CacheBuilder.newBuilder().expireAfterWrite(DOUBT).build();

  /** Apart, so that slow changes cannot hold up lists. */
  private final Pacer lists = new Pacer();

  private final Pacer calls = new Pacer();

  OtherAgents(AgentPort agent, Executor executor) {
    this.agent = agent;
    this.executor = executor;
  }

  /** Lets other agents make this call here. */
  void offer(Endpoint<?, ?> endpoint) {
    served.put(endpoint.method().getFullMethodName(), endpoint);
  }

  /** A page of another router's own list, or nothing if it does not give one. */
  <Q, A> CompletableFuture<Optional<A>> list(
      NodeId router, MethodDescriptor<Q, A> method, Caller caller, Q request) {
    Supplier<Duration> patience =
        () -> silent.asMap().containsKey(router) ? SHORT_PATIENCE : Timeouts.ANSWER;
    return call(lists, router, method, caller, request, patience)
        .handle(
            (page, failure) -> {
              if (failure == null) {
                silent.invalidate(router);
              } else if (Denial.after(failure).reason().equals("timed_out")) {
                silent.asMap().putIfAbsent(router, router);
              }
              return Optional.ofNullable(page);
            });
  }

  /**
   * Has another router carry out a call. The future fails with the {@link Denial} that it gives.
   */
  <Q, A> CompletableFuture<A> call(
      NodeId router, MethodDescriptor<Q, A> method, Caller caller, Q request) {
    return call(calls, router, method, caller, request, () -> CALL_PATIENCE);
  }

  private <Q, A> CompletableFuture<A> call(
      Pacer pacer,
      NodeId router,
      MethodDescriptor<Q, A> method,
      Caller caller,
      Q request,
      Supplier<Duration> patience) {
    ByteString call =
        ForwardedCall.newBuilder()
            .setMethod(method.getFullMethodName())
            .setRequest(((MessageLite) request).toByteString())
            .setCaller(caller.encode())
            .build()
            .toByteString();
    return pacer
        .run(() -> forward(router, call, patience.get()), answer -> call.size() + answer.size())
        .thenApplyAsync(answer -> open(method, answer), executor);
  }

  private CompletableFuture<ByteString> forward(NodeId router, ByteString call, Duration patience) {
    return agent
        .submit(new Request.Forward(router, new Payload(call.toByteArray()), patience))
        .thenApply(
            reply -> {
              if (reply instanceof Reply.Refused refused) {
                throw Denial.of(new GroupMessages(agent::nameOf).refusal(refused.refusal()));
              }
              return ByteString.copyFrom(((Reply.Forwarded) reply).answer().bytes());
            });
  }

  private static <A> A open(MethodDescriptor<?, A> method, ByteString bytes) {
    try {
      ForwardedAnswer answer = ForwardedAnswer.parseFrom(bytes);
      if (!answer.hasCode()) {
        throw new IllegalStateException("the other router's agent is still starting");
      }
      if (answer.getCode() != Status.Code.OK.value()) {
        throw new Denial(
            Status.fromCodeValue(answer.getCode()), RefusalInfo.parseFrom(answer.getBody()));
      }
      return method.parseResponse(answer.getBody().newInput());
    } catch (InvalidProtocolBufferException | StatusRuntimeException malformed) {
      throw new IllegalStateException("the other router's answer is malformed", malformed);
    }
  }

  /** Answers a call that another agent has passed on. The future never fails. */
  CompletableFuture<Payload> serve(NodeId origin, Payload call) {
    return CompletableFuture.completedFuture(call)
        .thenComposeAsync(bytes -> carryOut(origin, bytes), executor)
        .thenApply(
            body ->
                ForwardedAnswer.newBuilder()
                    .setCode(Status.Code.OK.value())
                    .setBody(withinLimit(body)))
        .exceptionally(
            thrown -> {
              Denial denial = Denial.after(thrown);
              return ForwardedAnswer.newBuilder()
                  .setCode(denial.status().getCode().value())
                  .setBody(denial.info().toByteString());
            })
        .thenApply(answer -> new Payload(answer.build().toByteArray()));
  }

  private CompletableFuture<ByteString> carryOut(NodeId origin, Payload bytes) {
    try {
      ForwardedCall call = ForwardedCall.parseFrom(bytes.bytes());
      Endpoint<?, ?> endpoint = served.get(call.getMethod());
      if (endpoint == null) {
        throw new IllegalArgumentException(
            agent.nameOf(agent.self()) + " takes that call from no other router");
      }
      return carryOut(
          endpoint, Caller.decode(call.getCaller(), agent.nameOf(origin)), call.getRequest());
    } catch (InvalidProtocolBufferException | StatusRuntimeException malformed) {
      throw new IllegalArgumentException("the call that was passed on is malformed", malformed);
    }
  }

  private static <Q> CompletableFuture<ByteString> carryOut(
      Endpoint<Q, ?> endpoint, Caller caller, ByteString request) {
    caller.requireRoleFor(endpoint.method());
    return endpoint
        .call(caller, endpoint.method().parseRequest(request.newInput()))
        .thenApply(response -> ((MessageLite) response).toByteString());
  }

  private ByteString withinLimit(ByteString response) {
    if (response.size() > ANSWER_BYTES) {
      throw Denial.of(
          Status.RESOURCE_EXHAUSTED,
          "answer_too_large",
          agent.nameOf(agent.self())
              + " carried out the call, but its answer is too large to pass on; ask its agent directly");
    }
    return response;
  }
}
