using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Grains.Blocks;

/// <summary>What a scenario grain holds in memory. It is made when first asked for, and can be made again.</summary>
internal sealed class BlockContents(HostedRun run, ScenarioRange range, HeadStart? headStart) : IDisposable
{
    private ScenarioBlock? solving;
    private PriceBlock? pricing;

    public ScenarioBlock ForSolving => solving ??= headStart?.Take(range) ?? new ScenarioBlock(run.Form, range);

    /// <inheritdoc cref="ScenarioBlock.FunctionSeconds"/>
    public double FunctionSeconds => solving?.FunctionSeconds ?? 0;

    /// <summary>A run prices one decision, which comes with each of its queries.</summary>
    public PriceBlock ForPricing(double[] point) => pricing ??= new PriceBlock(run.Priced.Value, point, range);

    public void Dispose()
    {
        solving?.Dispose();
        solving = null;
        pricing = null;
    }
}
