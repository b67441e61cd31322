using CompositeOpt.Core.Bundle;
using CompositeOpt.Core.Dc;
using CompositeOpt.Core.Master;

namespace CompositeOpt.Core.Loop;

/// <summary>How a host follows a solve, saves it and resumes it.</summary>
internal sealed record SolveHooks
{
    public Action<Iteration>? OnIteration { get; init; }

    /// <summary>
    /// Awaited after each iteration, with a function that makes a checkpoint if it is called before the task ends.
    /// </summary>
    public Func<Func<byte[]>, Task>? OnCheckpoint { get; init; }

    /// <summary>A checkpoint of the same problem and options, from which to go on.</summary>
    public byte[]? Resume { get; init; }

    /// <summary>How much of the time limit is gone, if that began before this run did.</summary>
    public Func<TimeSpan>? TimeSpent { get; init; }

    /// <summary>Awaited after each iteration, with the trial that it judged and the state that it left.</summary>
    public Func<Trial, StepKind, BundleState, Task>? OnStep { get; init; }

    /// <summary>Told of each step of Algorithms 3 and 4.</summary>
    public Action<DcStep>? OnDcStep { get; init; }
}
