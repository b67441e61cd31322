namespace CompositeOpt.Contracts.Blocks;

/// <summary>
/// A block of one run's scenarios. Its key says which, and on which silo, so a fresh activation can answer any query.
/// </summary>
[Alias("compositeopt.scenarios")]
internal interface IScenarioGrain : IGrainWithStringKey
{
    /// <summary>
    /// Has the grain take part in its silo's rounds, and keeps it from being collected as idle. The queries of those
    /// rounds reach it within the process, with no further message.
    /// </summary>
    [Alias("enlist")]
    Task EnlistAsync();
}
