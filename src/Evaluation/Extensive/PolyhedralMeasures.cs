using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Problems;
using static CompositeOpt.Evaluation.Extensive.LinearProgramBuilder;

namespace CompositeOpt.Evaluation.Extensive;

/// <summary>The measures that are linear programs, each as the dual of its largest expectation.</summary>
internal sealed class PolyhedralMeasures(LinearProgramBuilder program, double[] probabilities, Origin origin)
{
    public static Affine Largest(LinearProgramBuilder program, Affine[] pieces, string name, Origin origin)
    {
        var top = program.Column(name);
        foreach (var (k, piece) in pieces.Index())
            program.Row($"{name}@{k + 1}", piece - top, Relation.AtMost, origin);
        return program.Epigraph(top, origin);
    }

    /// <summary>A measure's node, given what an argument is in each scenario.</summary>
    public Affine Of(Node measure, Func<Node, Affine[]> outcomesOf)
    {
        var outcomes = outcomesOf(measure[0]);
        Affine[][] Coordinates() => Array.ConvertAll(measure.Arguments[2..], node => outcomesOf(node));
        return measure.Operation.Name switch
        {
            "mean" => Mean(outcomes),
            "total" => Affine.Sum(outcomes).Collected(),
            "worst" => Worst(outcomes),
            "cvar" => Superquantile(outcomes, measure[1].Value),
            "dro_tv" => TotalVariation(outcomes, measure[1].Value),
            "dro_wasserstein" => Wasserstein(outcomes, measure[1].Value, Coordinates()),
            var name => throw Refusal($"uses {name}, which is not a polyhedral measure", origin),
        };
    }

    /// <summary>Rockafellar and Uryasev's <c>min t + E[max(e − t, 0)] / (1 − alpha)</c>.</summary>
    public Affine Superquantile(Affine[] outcomes, double alpha)
    {
        var threshold = program.Column("threshold");
        var excesses = outcomes.Select((_, s) => program.Column($"excess@{s + 1}", 0)).ToArray();
        foreach (var (s, outcome) in outcomes.Index())
            program.Row($"tail@{s + 1}", outcome - threshold - excesses[s], Relation.AtMost, origin);
        return program.Epigraph(threshold + (1 / (1 - alpha) * Mean(excesses)), origin);
    }

    private Affine Mean(Affine[] outcomes) =>
        Affine.Sum([.. outcomes.Select((outcome, s) => probabilities[s] * outcome)]).Collected();

    private Affine Worst(Affine[] outcomes) => Largest(program, outcomes, "worst", origin);

    // The worst distribution moves the cheapest share r of the probability onto the dearest scenario.
    private Affine TotalVariation(Affine[] outcomes, double radius)
    {
        var worst = Worst(outcomes);
        return radius >= 1 ? worst : (radius * worst) + ((1 - radius) * Superquantile(outcomes, radius));
    }

    // The least λ r + E[max over j of (e_j − λ distance to j)] for λ ≥ 0.
    private Affine Wasserstein(Affine[] outcomes, double radius, Affine[][] coordinates)
    {
        var price = program.Column("price", 0);
        Affine[] capped = [.. outcomes.Select((outcome, j) => Largest(program, [outcome], $"outcome@{j + 1}", origin))];
        double Distance(int i, int j) => Math.Sqrt(coordinates.Sum(c => Math.Pow(c[i].Constant - c[j].Constant, 2)));
        Affine Reach(int i)
        {
            Affine[] moves = [.. capped.Select((outcome, j) => outcome - (Distance(i, j) * price))];
            return Largest(program, moves, $"reach@{i + 1}", origin);
        }

        return program.Epigraph((radius * price) + Mean([.. outcomes.Select((_, i) => Reach(i))]), origin);
    }
}
