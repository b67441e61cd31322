using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Branching;

/// <summary>What a tree asks of the box of a node.</summary>
internal static class Boxes
{
    extension(Box box)
    {
        public bool IsEmpty => box.Lower.Zip(box.Upper).Any(ends => ends.First > ends.Second);

        public bool IsPoint => box.Lower.AsSpan().SequenceEqual(box.Upper);

        public Box Copy() => new([.. box.Lower], [.. box.Upper]);

        public double[] Clamp(double[] point)
        {
            var inside = new double[point.Length];
            for (var j = 0; j < inside.Length; j++)
                inside[j] = Math.Min(Math.Max(point[j], box.Lower[j]), box.Upper[j]);
            return inside;
        }
    }
}
