namespace CompositeOpt.Evaluation.Importance;

/// <summary>How many evaluations a search spends on each of its parts.</summary>
/// <param name="Particles">The points at each level of its subset simulation.</param>
/// <param name="Moves">The steps that a chain takes from one of them to the next.</param>
/// <param name="Scouts">The wide draws that it follows up.</param>
internal sealed record Effort(int Particles, int Moves, int Scouts)
{
    /// <summary>
    /// The error of a fitted mean adds d/n to the logarithm of the weights' variance, so n grows with d.
    /// </summary>
    private const int ParticlesPerScore = 40, CostlyParticlesPerScore = 10;

    /// <summary>
    /// The fewest still make twenty chains at each level. The most take a few hundredths of a second.
    /// </summary>
    private const int FewestParticles = 200, UsualParticles = 1000, MostParticles = 2500;

    /// <summary>The particles for each scout. A scout costs as much as a few dozen of them.</summary>
    private const int ParticlesPerScout = 25;

    /// <summary>
    /// A third of a proposal's draws lie in its tail, so this many times the particles fit it as well.
    /// </summary>
    private const int DrawsPerParticle = 3;

    /// <summary>The draws of each round of the cross-entropy method.</summary>
    public int Draws => DrawsPerParticle * Particles;

    /// <summary>The effort for one of so many searches.</summary>
    public static Effort For(ScoreFunction function, int searches)
    {
        var least = Math.Max(FewestParticles, function.IsCostly ? 0 : UsualParticles / Math.Sqrt(searches));
        var wanted = function.Dimension * (function.IsCostly ? CostlyParticlesPerScore : ParticlesPerScore);
        var particles = (int)Math.Clamp(wanted, least, MostParticles);
        return new Effort(particles, Moves: function.IsCostly ? 1 : 2, particles / ParticlesPerScout);
    }
}
