"""One web: as it should be read, as text, and as rows of cells."""

WEB = {"a": {"p": 1, "q": 0}, "b": {"p": 2, "q": 3}}
TEXT = ",a,b\np,1,2\nq,0,3\n"
ROWS = [["", "a", "b"], ["p", 1, 2], ["q", 0, 3]]
