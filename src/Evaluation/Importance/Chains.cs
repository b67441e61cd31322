using System.Runtime.CompilerServices;

namespace CompositeOpt.Evaluation.Importance;

/// <summary>
/// Markov chains whose law is the standard normal one, given that an outcome exceeds a level. The preconditioned
/// Crank–Nicolson step u → √(1 − s²)·u + s·z keeps that law in any dimension, so a step is taken if it stays above.
/// </summary>
/// <param name="function">The outcome.</param>
/// <param name="points">Where the chains are, which it changes.</param>
/// <param name="values">The outcome there, which it changes too.</param>
/// <param name="level">What the outcome must exceed.</param>
/// <param name="step">The first s.</param>
internal sealed class Chains(ScoreFunction function, ScoreTable points, double[] values, double level, double step)
{
    /// <summary>An s that suits the first level of a search. Deeper ones need about half of it.</summary>
    public const double FirstStep = 0.7;

    /// <summary>The share of steps that should be taken, near which such chains mix fastest.</summary>
    private const double Acceptance = 0.4;

    public double Step => step;

    /// <summary>Tries a step of every chain, and adapts s to how many were taken.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(Draws draws)
    {
        var trial = draws.Normal(points.Dimension, points.Count);
        var memory = Math.Sqrt(1 - (step * step));
        for (var k = 0; k < trial.Data.Length; k++)
            trial.Data[k] = (memory * points.Data[k]) + (step * trial.Data[k]);

        var reached = function.At(trial);
        var taken = Aim.Above(reached, level);
        foreach (var i in taken)
        {
            values[i] = reached[i];
            for (var j = 0; j < points.Dimension; j++)
                points[j, i] = trial[j, i];
        }

        step = Math.Min(1, step * Math.Exp(((double)taken.Length / points.Count) - Acceptance));
    }
}
