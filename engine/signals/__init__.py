"""Operations on regular series with gaps."""
