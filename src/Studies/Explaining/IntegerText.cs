using CompositeOpt.Evaluation.Oracle;

namespace CompositeOpt.Studies.Explaining;

/// <summary>Tells how a model's integer variables are dealt with.</summary>
internal static class IntegerText
{
    public static string[] Of(IntegerPlan plan)
    {
        var count = $"{plan.Integers.Variables.Length} in the first stage";
        var hasStages = plan.Integers.HasIntegerStages;
        var method = plan.Method switch
        {
            IntegerMethod.Extensive => "the extensive form, by the branch and cut of HiGHS",
            IntegerMethod.LocalSolves => "branch and bound, with a solve of the continuous problem at each node",
            _ when hasStages => "the integer L-shaped method: one tree over cuts, which begins with those of the root",
            _ => "branch and cut: one tree over a pool of cuts, which begins with those of the root",
        };
        return [hasStages ? $"{count}, and more in each scenario" : count, method, $"because {plan.Reason}"];
    }
}
