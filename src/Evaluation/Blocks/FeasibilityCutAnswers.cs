using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Numerics.Algebra;

namespace CompositeOpt.Evaluation.Blocks;

/// <summary>FeasibilityCuts as the numbers of an answer to a <see cref="QueryKind.Functions"/> query, and back.</summary>
internal static class FeasibilityCutAnswers
{
    private const int Head = 4;

    public static void Append(List<double> answer, int function, FeasibilityCut found) =>
        answer.AddRange([function, found.Details.Length, found.Scenario, found.Value, .. found.Slope, .. found.Details]);

    public static DomainCut[] Read(CompositeForm form, double[][] answers)
    {
        List<DomainCut> cuts = [];
        foreach (var answer in answers)
        {
            for (ReadOnlySpan<double> rest = answer; rest is [var index, var details, var scenario, var value, ..];)
            {
                var function = form.Functions[(int)index].Function;
                var slope = rest.Slice(Head, function.Variables.Length).ToArray();
                var found = new FeasibilityCut((long)scenario, value, slope, rest.Slice(Head + slope.Length, (int)details).ToArray());
                cuts.Add(new DomainCut(value, new SparseVector(function.Variables, slope), function.Describe(found)));
                rest = rest[(Head + slope.Length + found.Details.Length)..];
            }
        }

        return [.. cuts];
    }
}
