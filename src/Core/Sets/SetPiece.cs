namespace CompositeOpt.Core.Sets;

/// <summary>The points within a box, and within a shell if there is one.</summary>
internal sealed record SetPiece(double[] Lower, double[] Upper, Shell? Shell = null);
