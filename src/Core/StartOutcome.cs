namespace CompositeOpt;

/// <summary>An outcome that one or more starts of a multistart reached.</summary>
/// <param name="Status">
/// How they ended; <see cref="SolveStatus.Failed"/> for starts at which the problem is undefined.
/// </param>
/// <param name="Objective">
/// The best objective among them. Solved starts are one outcome when their objectives agree.
/// </param>
/// <param name="Count">How many starts ended so.</param>
public sealed record StartOutcome(SolveStatus Status, double Objective, int Count);
