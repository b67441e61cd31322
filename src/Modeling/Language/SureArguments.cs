using CompositeOpt.Modeling.Expressions;

namespace CompositeOpt.Modeling.Language;

/// <summary>
/// Warnings about a measure of something that is the same in every scenario, such as another measure. A graph drops
/// such a measure at once, so they are given where the model is written.
/// </summary>
internal static class SureArguments
{
    private const string Remedy = "Apply it to an expression that has a value in each scenario.";

    /// <summary>What follows the text of a call in a warning; null if the call needs none.</summary>
    public static string? Complaint(Operation operation, Node[] arguments)
    {
        // A total of a sure value counts the scenarios, which has its uses.
        var isMeasure = Operations.IsMeasure(operation) && operation != Operations.Total;
        if (!isMeasure || arguments[0].DependsOn(Dependence.Scenario))
            return null;

        var effect = operation == Operations.Variance || operation == Operations.Std ? "it is always 0"
            : operation == Operations.Cvar ? "its level has no effect"
            : operation.Signature!.Constants is ["r"] ? "its radius has no effect"
            : "it has no effect";
        return Complaint(effect);
    }

    /// <summary>The same for a limit on either kind of probability of a limit state.</summary>
    public static string? ComplaintOfLimitState(Node limitState) => limitState.DependsOn(Dependence.Scenario)
        ? null
        : Complaint("its target has no effect");

    private static string Complaint(string effect) =>
        $"has an argument that does not vary by scenario, so {effect}. {Remedy}";
}
