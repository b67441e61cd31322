namespace CompositeOpt.Core.Oracles;

/// <summary>What follows from a <see cref="Probe"/>.</summary>
internal static class ProbeArithmetic
{
    public static double[] Displacement(this Probe probe)
    {
        var displacement = new double[probe.Point.Length];
        for (var j = 0; j < displacement.Length; j++)
            displacement[j] = probe.Point[j] - probe.Centre[j];
        return displacement;
    }
}
