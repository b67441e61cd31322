using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>
/// A way to reach all the <see cref="ScenarioBlock"/>s of a model: threads, a silo in this process, or a cluster.
/// </summary>
internal interface IScenarioBlocks
{
    IReadOnlyList<ScenarioRange> Ranges { get; }

    /// <summary>The threads of this process, which also serve the working sets that are copied here.</summary>
    ComputePool Pool { get; }

    /// <summary>The processes that would share the work on a working set that stays in its blocks.</summary>
    int Processes => 1;

    /// <summary>
    /// Asks every block that begins below the query's scenario limit, in parallel, and merges their answers as
    /// <see cref="BlockAnswer.MergeAll"/> does.
    /// </summary>
    Task<TAnswer> AskAsync<TAnswer>(BlockQuery<TAnswer> query, CancellationToken cancellation)
        where TAnswer : BlockAnswer<TAnswer>;
}
