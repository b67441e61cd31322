using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Scenarios;
using CompositeOpt.Modeling.Scenarios.Sampling;

namespace CompositeOpt.Studies.Assessment;

/// <summary>Draws new scenarios from a model's distributions, independent of its own and of each other.</summary>
internal static class FreshSample
{
    public static bool CanBeDrawn(Model model) => model.Scenarios is SampledScenarios or ProductScenarios;

    /// <summary>The sample that validation and evaluation share, so that the two give the same figures.</summary>
    public static Model ForValidation(Model model, long count) => Of(model, count, "validation");

    /// <summary>
    /// The model on new plain scenarios, whose seed follows from its own, the purpose and the number.
    /// </summary>
    public static Model Of(Model model, long count, string purpose, int number = 0)
    {
        long Seed(ulong own) => (long)RandomStream.SeedFrom(own, purpose, number);
        ScenarioSource fresh = model.Scenarios switch
        {
            SampledScenarios sample => sample.Redrawn(count, sample.SeedFor(purpose, number)),
            ProductScenarios product =>
                new ProductScenarios([.. product.Columns], [.. product.Factors], count, Seed((ulong)product.Seed)),
            _ => throw new InvalidOperationException("These scenarios have no distributions to draw from."),
        };
        return model with { Scenarios = fresh };
    }
}
