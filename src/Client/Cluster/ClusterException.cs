namespace CompositeOpt;

/// <summary>A cluster cannot be reached, or has stopped answering. Jobs that it has accepted are not lost.</summary>
/// <param name="message">What was tried, and what happened.</param>
public sealed class ClusterException(string message) : Exception(message);
