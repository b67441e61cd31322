using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Studies.Assessment;

/// <summary>Draws new scenarios from a model's distributions, independent of its own and of each other.</summary>
internal static class FreshSample
{
    public static bool CanBeDrawn(Model model) => model.Scenarios is SampledScenarios or ProductScenarios;

    /// <summary>
    /// The model on new scenarios, whose seed follows from the model's seed, the purpose and the number of the sample.
    /// </summary>
    public static Model Of(Model model, long count, string purpose, int number = 0)
    {
        long Seed(ulong own) => (long)(new RandomStream(own, purpose)[number] * (1L << 53));
        return model with
        {
            Scenarios = model.Scenarios switch
            {
                SampledScenarios sample =>
                    new SampledScenarios(count, (ulong)Seed(sample.Seed), sample.Inputs, sample.Correlation),
                ProductScenarios product =>
                    new ProductScenarios([.. product.Columns], [.. product.Factors], count, Seed((ulong)product.Seed)),
                _ => throw new InvalidOperationException("These scenarios have no distributions to draw from."),
            },
        };
    }
}
