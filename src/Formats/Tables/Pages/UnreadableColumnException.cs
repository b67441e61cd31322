namespace CompositeOpt.Formats.Tables.Pages;

/// <summary>A column that is valid Parquet, but that the library would fail on or misread.</summary>
/// <param name="predicate">What is said of the column, such as "is compressed with LZO".</param>
internal sealed class UnreadableColumnException(string predicate) : Exception(predicate);
