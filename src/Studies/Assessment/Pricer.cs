using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Prices;
using CompositeOpt.Evaluation.Prices.Passes;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Studies.Assessment;

/// <summary>What a study needs to price a decision, beside the model.</summary>
/// <param name="Parallel">The threads and the cancellation.</param>
/// <param name="Simulators">The simulators that the model may call.</param>
internal sealed record Pricer(ParallelOptions Parallel, IReadOnlyDictionary<string, Simulator>? Simulators = null)
{
    /// <summary>Gives the blocks of a model at a decision, if they are not to be in this process.</summary>
    public Func<Model, double[], IPriceBlocks>? Elsewhere { get; init; }

    public CancellationToken Cancellation => Parallel.CancellationToken;

    /// <param name="model">The model, with the scenarios to price on.</param>
    /// <param name="point">The decision.</param>
    /// <param name="totalCount">The number of scenarios that a <c>total</c> stands for, if not the model's.</param>
    public Pricing At(Model model, double[] point, long? totalCount = null)
    {
        var priced = PricedModel.WithFunctions(model, Simulators);
        var blocks = Elsewhere?.Invoke(model, point) ?? new LocalPriceBlocks(priced, point, Parallel);
        return new Pricing(priced, point, blocks, totalCount);
    }
}
