package copse.agent.admin;

import copse.agent.wire.ValueCodec;
import copse.proto.admin.v1.RefusalInfo;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Ends a call with a status, a stable reason and a sentence. */
final class Denial extends RuntimeException {
  static final Metadata.Key<String> REASON =
      Metadata.Key.of("copse-reason", Metadata.ASCII_STRING_MARSHALLER);
  static final Metadata.Key<byte[]> DETAILS =
      Metadata.Key.of("copse-refusal-bin", Metadata.BINARY_BYTE_MARSHALLER);

  private static final Logger LOG = LoggerFactory.getLogger(Denial.class);
  private static final long serialVersionUID = 1;
  private static final Map<String, Status> STATUS_BY_REASON =
      Map.of(
          "link_full", Status.RESOURCE_EXHAUSTED,
          "booked", Status.RESOURCE_EXHAUSTED,
          "name_taken", Status.ALREADY_EXISTS,
          "not_found", Status.NOT_FOUND,
          "forbidden", Status.PERMISSION_DENIED,
          "invalid", Status.INVALID_ARGUMENT,
          "unsettled", Status.UNAVAILABLE,
          "contended", Status.ABORTED,
          "timed_out", Status.DEADLINE_EXCEEDED,
          "router_fault", Status.INTERNAL);

  private final Status.Code code;
  private final RefusalInfo info;

  Denial(Status status, RefusalInfo info) {
    super(info.getMessage(), null, false, false);
    this.code = status.getCode();
    this.info = info;
  }

  /** A refusal by the node. Most say that the network does not allow the request as it stands. */
  static Denial of(RefusalInfo info) {
    return new Denial(
        STATUS_BY_REASON.getOrDefault(info.getReason(), Status.FAILED_PRECONDITION), info);
  }

  /** A refusal by the API itself. */
  static Denial of(Status status, String reason, String message) {
    return new Denial(
        status,
        RefusalInfo.newBuilder()
            .setReason(reason)
            .setMessage(ValueCodec.printable(message))
            .build());
  }

  /** What to tell the caller of a call that threw. */
  static Denial after(Throwable thrown) {
    if (thrown instanceof CompletionException && thrown.getCause() != null) {
      return after(thrown.getCause());
    } else if (thrown instanceof Denial denial) {
      return denial;
    }
    String message = Objects.requireNonNullElse(thrown.getMessage(), thrown.toString());
    if (thrown instanceof IllegalArgumentException) {
      return of(Status.INVALID_ARGUMENT, "invalid", message);
    } else if (thrown instanceof IllegalStateException) {
      return of(Status.UNAVAILABLE, "unavailable", message);
    }
    LOG.error("an admin call failed", thrown);
    return of(Status.INTERNAL, "internal", "the agent failed; its log has the details");
  }

  RefusalInfo info() {
    return info;
  }

  String reason() {
    return info.getReason();
  }

  Status status() {
    return code.toStatus().withDescription(info.getMessage());
  }

  Metadata trailers() {
    Metadata trailers = new Metadata();
    trailers.put(REASON, info.getReason());
    trailers.put(DETAILS, info.toByteArray());
    return trailers;
  }

  StatusRuntimeException toGrpc() {
    return status().asRuntimeException(trailers());
  }
}
