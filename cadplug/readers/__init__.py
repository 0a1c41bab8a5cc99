"""One reader per format of users' files. All of them decode through `text`."""
